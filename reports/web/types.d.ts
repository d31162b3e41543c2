// The data that reports/html_report.cpp puts into the page. A number that names a project or component is its index.

/** Text, or the index of a symbol of the class's signature. */
type Span = string | number;
/** `position` is the same for clauses that match across members, and -1 for one that matches none. */
type Line = [section: string, role: number, label: string, spans: Span[], position: number, slip: number];
/** Pairs of a metric's index and its value; zeros are left out. */
type Values = number[];
type Component = [
  name: string,
  isMachine: number,
  abstraction: number,
  contexts: number[],
  values: Values,
  events: [string, Values][],
];

interface Slip {
  file: string;
  event: string;
  label: string;
  line: number;
  formula: string;
  written: string;
  meant: string;
  counterpart: string;
}
interface Echo {
  file: string;
  event: string;
  label: string;
  line: number;
  text: string;
  original_file: string;
  original_event: string;
}
interface Member {
  project: number;
  file: string;
  line: number;
  title: string;
  size: number;
  similarity: number;
  copies: number;
  listed: boolean;
  names: string[];
  lines: Line[];
  slips: Slip[];
}
interface Kind {
  unit: string;
  type: string;
  relation: string;
  cause: string;
  size: number;
}
interface CloneClass extends Kind {
  id: string;
  rank: number;
  title: string;
  duplicated: number;
  command: string;
  echoes: Echo[];
  folded: string | null;
  count: number;
  projects: number[];
  kinds: string[];
  members: Member[];
}
interface CauseRow {
  cause: string;
  clauses: number;
  within_projects: number;
  classes: number;
  meaning: string;
  remedy: string;
  command: string;
}
interface Instance {
  component: string;
  text: string;
}
interface HostChange {
  component: string;
  before: string;
  after: string;
}
interface Savings {
  before: number;
  extended: number;
  modules: number;
  events: number;
}
interface Module {
  id: string;
  name: string;
  project: number;
  text: string;
  clauses: number;
  saving: number;
  parameters: string[];
  count: number;
  kind: string;
  hosts: number;
  instances: Instance[];
  changes: HostChange[];
}
interface Project {
  path: string;
  family: number;
  values: Values;
  components: Component[];
}
interface Diagnostic {
  file: string;
  line: number;
  event: string;
  label: string;
  severity: string;
  code: string;
  message: string;
}
interface Pattern {
  role?: string;
  example: string;
  projects: number;
  occurrences: number;
}
interface Quartiles {
  unit: string;
  metric: string;
  count: number;
  min: number;
  q1: number;
  median: number;
  q3: number;
  max: number;
}

interface PageData {
  tool: { name: string; version: string };
  options: { min_clauses: number; similarity: number; exclude: string[]; template: string[] };
  summary: Record<string, number>;
  causes: CauseRow[];
  paths: string[];
  tally: (Kind & { classes: number })[];
  pairs: [first: number, second: number, similarity: number][];
  classes: CloneClass[];
  modules: Module[];
  savings: Savings;
  projects: Project[];
  metricNames: string[];
  metrics: { quartiles: Quartiles[]; clause_patterns: Pattern[]; event_patterns: Pattern[]; idioms: Pattern[] };
  slips: Slip[];
  diagnostics: Diagnostic[];
  omitted: Record<string, string>;
}

type Content = Node | string | number | null | Content[];
/** A column is sortable if it has a key, and aligned right if that is a number. */
interface Column<Row> {
  title: string;
  key?: (row: Row) => string | number;
  cell?: (row: Row) => Content;
}
interface Filter<Row> {
  name: string;
  of: (row: Row) => string;
}
interface Listing<Row> {
  rows: Row[];
  columns: Column<Row>[];
  text: (row: Row) => string;
  filters?: Filter<Row>[];
}
