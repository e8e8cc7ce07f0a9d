// The cell in hand and the block that is selected, as a spreadsheet moves them.

/** @type {Record<string, number[]>} */
const STEPS = {
  ArrowUp: [-1, 0],
  ArrowDown: [1, 0],
  ArrowLeft: [0, -1],
  ArrowRight: [0, 1],
  PageUp: [-10, 0],
  PageDown: [10, 0],
  Home: [0, -1e6],
  End: [0, 1e6],
};

export class Cursor {
  row = 0;
  column = 0;
  /** The far corner of the selection. */
  end = { row: 0, column: 0 };
  /** Where a run of tabs began. Enter goes back to that column. @type {number | null} */
  home = null;
  rows = 1;
  columns = 1;

  /** @param {number} rows @param {number} columns */
  fit(rows, columns) {
    Object.assign(this, { rows, columns });
    Object.assign(this, this.inside(this.row, this.column));
    this.end = this.inside(this.end.row, this.end.column);
  }

  /** @param {number} row @param {number} column */
  inside(row, column) {
    return { row: Math.max(0, Math.min(row, this.rows - 1)), column: Math.max(0, Math.min(column, this.columns - 1)) };
  }

  /** @param {number} row @param {number} column */
  to(row, column, extend = false) {
    this.end = this.inside(row, column);
    this.home = null;
    if (!extend) Object.assign(this, this.end);
  }

  /** False for a key that does not move. @param {KeyboardEvent} event */
  step({ key, shiftKey, ctrlKey, metaKey }) {
    if (!Object.hasOwn(STEPS, key)) return false;
    const far = ctrlKey || metaKey;
    const [down, across] = far && (key === "Home" || key === "End") ? [STEPS[key][1], STEPS[key][1]] : STEPS[key];
    const from = shiftKey ? this.end : this;
    this.to(from.row + down * (far ? 1e6 : 1), from.column + across * (far ? 1e6 : 1), shiftKey);
    return true;
  }

  /** To the next column that takes input. False at the row's end. @param {boolean[]} editable @param {boolean} back */
  tab(editable, back) {
    const next = back ? editable.slice(0, this.column).lastIndexOf(true) : editable.indexOf(true, this.column + 1);
    if (next < 0) return false;
    const home = this.home ?? this.column;
    this.to(this.row, next);
    this.home = home;
    return true;
  }

  down(column = this.home ?? this.column) {
    this.to(this.row + 1, column);
  }

  get block() {
    const [top, bottom] = [this.row, this.end.row].sort((a, b) => a - b);
    const [left, right] = [this.column, this.end.column].sort((a, b) => a - b);
    return { top, bottom, left, right };
  }
}
