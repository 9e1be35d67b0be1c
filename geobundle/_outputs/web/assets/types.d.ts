// What payload.py hands to the scripts, and the plain values that they pass round.

/** Whole numbers from packing.py, once inflateAll() has run. */
type Packed = Uint8Array;
type Numbers = number[] | Float64Array;
/** Left, top, right and bottom. */
type Box = number[];
type Context = CanvasRenderingContext2D;
/** Work that yields wherever it can be paused. */
type Steps<Result = void> = Generator<unknown, Result>;
type Child = Node | string | null;
type Theme = Record<string, string>;
type Themed<Value> = Record<string, Value>;
type Side = "out" | "in" | "internal";
type Way = "out" | "in" | "both_ways";
type Totals = Record<Side, Numbers>;

interface PackedRepeats { values: number[]; runs: Packed }
interface PackedPaths { corner: number[]; step: number; slotBits: number; sizes: Packed; x: Packed; y: Packed }
interface PackedShapes { paths: PackedPaths; parts: Packed }
interface Ladder { title: string; steps: [label: string, size: number][] }
interface Column { name: string; values: string[]; codes: Packed }

interface Colouring {
  title: string;
  codes: Packed;
  flowCodes?: Int32Array;
  nodeCodes: number[] | null;
  palettes: Themed<string[]>;
  entries: [label: string, code: number][];
  ramp: { ticks: [share: number, label: string][]; colours: Themed<string[]> } | null;
}

interface FlowData extends Record<"path" | "backward" | "origin" | "destination", Packed> {
  paths: PackedPaths;
  widths: PackedRepeats;
  weights: PackedRepeats | null;
}

interface NodeData extends Totals, Record<"sizes" | "x" | "y" | "radii" | "reach" | "far", number[]> {
  ids: string[];
  names: string[];
  aliases: string[][];
  labels: string[] | null;
  mostLabels: number | null;
  leastRadius: number;
  outlines: PackedShapes | null;
  moved: Record<number, number[]>;
}
interface Nodes extends NodeData {}

interface SeriesData {
  name: string;
  labels: string[];
  first: number;
  mapOf: Packed;
  totals: (Totals & { map: Packed; node: Packed }) | null;
}

interface PartnerData extends Record<"origin" | "destination" | "map", Packed> {
  isFolded: boolean;
  names: string[];
  weights: Packed | number[];
}
interface Routes { names: string[]; areNumbered: boolean; ofFlow: number[]; atNode: number[][] }

interface LevelData {
  opensAt: number | null;
  flows: FlowData;
  series: SeriesData | null;
  nodes: NodeData;
  partners: PartnerData;
  routes: Routes | null;
  columns: Column[];
  colourings: Colouring[];
  widths: Ladder | null;
  areas: Ladder | null;
  isOfDrawnFlows?: boolean;
  gapRatio: number | null;
  separation: number;
}

interface ShapeLayer { shapes: PackedShapes; unpacked?: Shapes }
interface BackdropLayer extends ShapeLayer { fill: string; kind: number }
interface Land { window: Box; error: number; fill: string; parts: (ShapeLayer & { isFine: boolean })[] }

interface Payload extends Record<"ownsMap" | "staysBehind" | "legend" | "direction" | "directed" | "mayCrop", boolean> {
  theme: string;
  themes: Themed<Theme>;
  title: string | null;
  source: string;
  phrases: Record<string, string>;
  quantity: string;
  weightName: string;
  values: number;
  symbols: string;
  markKey: { title: string; labels: string[] } | null;
  box: Box;
  subjectBox: Box;
  wholeBox: Box;
  zooms: number[];
  stretches: number[][];
  land: Land | null;
  towns: [name: string, x: number, y: number][];
  backdrop: BackdropLayer[];
  levels: LevelData[];
}

/** Turns Leaflet's pixels at zoom 0 into those of a canvas. */
interface Transform { scale: number; left: number; top: number }
interface View extends Transform { width: number; height: number; pad: L.Point; ratio: number; wraps: boolean }
/** A view of one copy of the Earth, with the part of the plane that it sees. */
interface Copy extends View { box: Box }
interface Vertices { x: Numbers; y: Numbers }
/** The vertices of a flow's path that one copy sees. */
interface Run { flow: number; first: number; last: number; copy: Copy }
/** A point on a stroke, and the heading there. */
interface Spot { x: number; y: number; dx: number; dy: number; distance?: number }
interface Lane { flow: number; width: number; leaves: boolean; arrives: boolean }
interface Disc { x: number; y: number; radius: number; node?: number; copy?: Copy }
interface LayerStyle {
  name: string; zIndex: number; isReady: () => boolean; padding?: number; isBrief?: boolean; crop?: (view: View) => View;
}
interface Pair { ends: number[]; weight: number; flow: number }
/** What is under the pointer; -1 for none. */
interface Target { flow: number; node: number }

// From the design, by way of rules.py.
declare const POINT: number, FINE_POINT: number;
declare const HEAD: Record<"lean" | "setbacks", number[]> & Record<
  | "tip_gap" | "clearance" | "narrowest" | "plain_barbs" | "slight" | "thinnest_lane" | "most_lanes"
  | "narrowest_tapered" | "taper_depth" | "taper_length" | "taper_power" | "steepest_taper"
  | "most_set_back" | "clear_enough" | "hidden" | "alongside" | "parallel", number>;
declare const WAYMARK: { spots: number[] } & Record<"widest" | "thinnest" | "few" | "most_lanes" | "shortest" | "room", number>;
declare const CHEVRONS: { shape: number[][] } & Record<"spacing" | "reach", number[]> & Record<
  "most_reach" | "cell" | "aligned" | "lead" | "shared_spacing" | "shared_reach" | "shared_growth" | "fewest_shared", number>;
declare const TRACE: Record<"width" | "strength", number[]> & { keyed: number };
declare const HEAD_LENGTH: number[], BARB: number[], MOST_OF_LANE: number, CHEVRON_WIDTH: number, SPARSE: number;
declare const CASED: number, WIDEST_CASING: number, UNDER_HEAD: number;
declare const BOLD_FROM: number, FAINT_UNDER: number, NET_TINT: number, EVEN: number, KEY_STEP: number, DARK_TEXT_FROM: number;
declare const HEAD_CASING: number[], EDGE: number[], ALWAYS_NAMED: number, COVER: number, TOWN_DOT: number, TOWN_SIZE: number;
declare const COAST: number, BORDER: number, STREET: number, LEADER: number, LEADER_CASING: number, TRUE_DOT: number, HALO: number;
