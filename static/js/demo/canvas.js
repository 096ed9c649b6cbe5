// What the pictures share. They are drawn on a dark screen in both colour schemes.

export const INK = { text: "#b9cbcc", rule: "rgb(255 255 255 / 16%)", wave: "#62cbc7", line: "#ffb454" };
export const SCREEN = [11, 22, 25];

/** Clears the canvas, and returns its context and its size in CSS pixels. */
export function prepare(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  const scale = Math.min(devicePixelRatio, 2);
  canvas.width = width * scale;
  canvas.height = height * scale;
  const pen = canvas.getContext("2d");
  pen.scale(scale, scale);
  pen.font = `10px ${getComputedStyle(canvas).fontFamily}`;
  pen.textBaseline = "middle";
  pen.lineJoin = "round";
  return { pen, width, height };
}

/** 256 colours that pass evenly through the given [red, green, blue] stops. */
export function palette(stops) {
  return Array.from({ length: 256 }, (_, index) => {
    const place = (index / 255) * (stops.length - 1);
    const from = Math.min(Math.floor(place), stops.length - 2);
    const mix = (value, channel) => value + (place - from) * (stops[from + 1][channel] - value);
    return [...stops[from].map(mix), 255];
  });
}

/** Fills `box` with a grid whose row 0 is lowest. `shade(column, row)` runs from 0 to 1. */
export function heatMap(pen, box, columns, rows, colours, shade) {
  const image = new ImageData(columns, rows);
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) {
      const index = Math.round(255 * Math.min(1, Math.max(0, shade(column, row) || 0)));
      image.data.set(colours[index], 4 * ((rows - 1 - row) * columns + column));
    }
  }
  const grid = Object.assign(document.createElement("canvas"), { width: columns, height: rows });
  grid.getContext("2d").putImageData(image, 0, 0);
  pen.drawImage(grid, 0, box.top, box.width, box.height);
}

export function caption(pen, text, y, { x = 6, colour = INK.text } = {}) {
  pen.textAlign = "left";
  pen.fillStyle = `rgb(${SCREEN.join(" ")} / 70%)`;
  pen.fillRect(x - 4, y - 7, pen.measureText(text).width + 8, 14);
  pen.fillStyle = colour;
  pen.fillText(text, x, y);
}
