// Dashes that move along the heaviest lanes in view, from origin to destination.

const MOST_DASHED = 400, DASH_SPEED = 0.03; // lanes; pixels a millisecond
const CALM = matchMedia("(prefers-reduced-motion: reduce)");

class DashLayer extends CanvasLayer {
  /** @param {Scene} scene @param {LayerStyle} style */
  constructor(scene, style) {
    super(() => this.prepare(), style);
    this.scene = scene;
    this.on("painted", () => this.animate((this.run = {})));
    this.on("remove", () => (this.run = null));
  }

  *prepare() {
    this.drawing = this.scene.drawing;
    this.lines = (this.drawing?.heaviest(MOST_DASHED) ?? []).map((stroke) => {
      const path = new Path2D();
      stroke.trace(path, stroke.head?.neck);
      return { path, width: clamp(0.5 * stroke.width, 1.2, 9), phase: 7 * stroke.flow, thin: stroke.width < 2 };
    });
  }

  /** @param {object} run */
  animate(run) {
    if (run !== this.run || !this.drawing) return;
    const context = this.canvas.getContext("2d"), view = this.shown, { theme } = this.scene;
    context.setTransform(view.ratio, 0, 0, view.ratio, 0, 0);
    context.clearRect(0, 0, view.width, view.height);
    this.drawing.align(context, view);
    for (const { path, width, phase, thin } of this.lines) {
      context.setLineDash([3 + width, 22 + 2 * width]);
      context.lineDashOffset = -phase - performance.now() * DASH_SPEED;
      Object.assign(context, { lineWidth: width, strokeStyle: thin ? theme.text : theme.paper }).stroke(path);
    }
    requestAnimationFrame(() => this.animate(run));
  }
}
