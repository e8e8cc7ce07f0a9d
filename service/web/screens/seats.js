export const Seats = () => null;
