// The inverse of packing.py.

const CELL_BITS = [4, 7, 10];

// Replaces every {deflated} in the data with its bytes, and every {json} with its value.
/** @param {Record<string, any>} data */
async function inflateAll(data) {
  await Promise.all(Object.entries(data).map(async ([key, value]) => {
    if (!value || typeof value !== "object") return;
    const packed = value.deflated ?? value.json;
    if (typeof packed !== "string") {
      if (!Array.isArray(value) || typeof value[0] === "object") await inflateAll(value);
      return;
    }
    const text = atob(packed), bytes = new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
    const stream = new Response(bytes).body.pipeThrough(new DecompressionStream("deflate"));
    data[key] = value.json ? await new Response(stream).json() : new Uint8Array(await new Response(stream).arrayBuffer());
    if (data[key].outlines) await inflateAll(data[key].outlines);
  }));
}

/** @param {Packed} bytes */
function unpack(bytes) {
  const values = new Int32Array(bytes.length);
  let count = 0;
  for (let i = 0, value = 0, shift = 0; i < bytes.length; i++) {
    value |= (bytes[i] & 127) << shift;
    shift += 7;
    if (bytes[i] > 127) continue;
    values[count++] = (value >>> 1) ^ -(value & 1);
    value = shift = 0;
  }
  return values.subarray(0, count);
}

/** @param {PackedRepeats} repeats */
function unpackRepeats({ values, runs }) {
  const lengths = unpack(runs), all = new Float64Array(lengths.reduce((a, b) => a + b, 0));
  let end = 0;
  for (const [run, length] of lengths.entries()) all.fill(values[run], end, (end += length));
  return all;
}

// Path p has the vertices from start[p] up to start[p + 1]. `spare` more are left at both its ends.
/** @param {PackedPaths} packed */
function unpackPaths(packed, spare = 0) {
  const sizes = unpack(packed.sizes), dx = unpack(packed.x), dy = unpack(packed.y);
  const { step, slotBits, corner: [left, top] } = packed;
  const start = new Int32Array(sizes.length + 1);
  for (let p = 0; p < sizes.length; p++) start[p + 1] = start[p] + sizes[p] + 2 * spare;
  const x = new Float64Array(start.at(-1)), y = new Float64Array(x.length);
  const table = new Int32Array(CELL_BITS.length << (slotBits + 1)); // a key and a move in each slot
  for (let p = 0, move = 0, column = 0, row = 0, model = 0; p < sizes.length; p++) {
    for (let i = start[p] + spare; i < start[p + 1] - spare; i++) {
      const across = model ? (dx[move] += dx[model]) : dx[move];
      const down = model ? (dy[move] += dy[model]) : dy[move];
      x[i] = left + step * (column += across);
      y[i] = top + step * (row += down);
      const heading = (across > 0 ? 1 : 0) | (down > 0 ? 2 : 0) | (Math.abs(across) > Math.abs(down) ? 4 : 0);
      model = 0;
      move++;
      for (let size = 0; size < CELL_BITS.length; size++) {
        let key = Math.imul(column >> CELL_BITS[size], 0x9e3779b1);
        key = Math.imul(Math.imul(key ^ (row >> CELL_BITS[size]), 0x85ebca77) ^ heading, 0xc2b2ae3d);
        const slot = ((size << slotBits) + (key >>> (32 - slotBits))) << 1;
        if (!model && table[slot] === key) model = table[slot + 1];
        table[slot] = key;
        table[slot + 1] = move;
      }
    }
  }
  return { start, x, y };
}
