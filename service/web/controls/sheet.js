// Gives forms and grids the document that they edit.

import { createContext } from "preact";
import { useContext } from "preact/hooks";

export const SheetContext = createContext(/** @type {Sheet} */ (/** @type {unknown} */ (null)));

export const useSheet = () => useContext(SheetContext);
