// Types that the modules share. The API's documents are checked by the service, so here they are plain JSON.

// biome-ignore lint/suspicious/noExplicitAny: JSON of any shape
type Json = any;
type Path = (string | number)[];
type Children = import("preact").ComponentChildren;
type Units = import("./core/units.js").Units;

interface Fault {
  pointer: string;
  detail: string;
  code?: string;
  /** With the code `template_needs`: the input that these cases of this string lack. */
  what?: string;
  string?: string;
  load_cases?: string[];
  /** An import's detail, in a sentence for people. */
  plain?: string;
  /** The values that an import's option may take. */
  choices?: string[];
}

interface Choice {
  value: string;
  label?: string;
  hint?: string;
}

/** How a value is shown, and read back from what is typed. */
interface Codec {
  show(value: Json): string;
  /** For editing and copying, so not rounded. */
  text(value: Json): string;
  read(text: string): Json;
  /** Why the value cannot be read, if that is plain without asking the service. */
  flaw?(value: Json): string | undefined;
  /** The kind of quantity. */
  kind?: string;
  /** Whether it takes a distribution. */
  uncertain?: boolean;
  numeric?: boolean;
  /** Whether only its choices are valid. */
  closed?: boolean;
}

type Change = (doc: Json) => Json;

/** A document that is being edited. */
interface Sheet {
  doc: Json;
  units: Units;
  faults: Fault[];
  edit(change: Change): void;
  /** For a document that is no well: by string, the load cases that its fields may name. */
  loadCases?: Record<string, string[]>;
}

interface Column {
  title: string;
  /** Its share of the grid's width. */
  grow?: number;
  /** Within the row. Without it, the column is worked out and cannot be edited. */
  path?: Path | ((row: Json) => Path);
  codec?: Codec;
  derived?(row: Json, index: number): string;
  numeric?: boolean;
  choices?(row: Json, index: number): Choice[];
  /** In place of setting the one value at `path`. */
  write?(doc: Json, rowPath: Path, value: Json): Json;
}

interface Figure {
  data: Json[];
  layout: Json;
}

interface Window {
  Plotly: Json;
}
