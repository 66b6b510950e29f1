/** @import {Preview, StoredMap} from "./setup-api.js" */

import { byId, html, inputById, setText, svg } from "../dom.js";
import { setupApi } from "./setup-api.js";
import { runExclusive } from "./toast.js";
import { Viewport } from "./viewport.js";

/** @type {Record<string, number>} */
const METRES_IN = { m: 1, cm: 0.01, mm: 0.001, ft: 0.3048, in: 0.0254 };

/** @param {(floors: StoredMap[]) => Promise<void>} onImport */
export function initImportDialog(onImport) {
  const dialog = /** @type {HTMLDialogElement} */ (byId("importer"));
  const [drawing, ruler] = [svg("g"), svg("path", { class: "ruler" })];
  const view = new Viewport(byId("preview"), byId("preview").appendChild(svg("g", {}, drawing, ruler)), false);
  /** @type {Preview | null} */
  let preview = null;
  /** @type {number[] | null} */
  let marked = null;

  const files = () => [...(inputById("files").files ?? [])];
  const chosenLayers = () => [...byId("layers").querySelectorAll("input")].filter((box) => box.checked).map((box) => box.value);

  /** @param {string} text @param {unknown} [isRefusal] */
  function showHint(text, isRefusal) {
    setText(byId("import-hint"), text);
    byId("import-hint").classList.toggle("warning", Boolean(isRefusal));
  }

  function drawLayers() {
    const lines = (preview?.layers ?? []).filter(({ name }) => chosenLayers().includes(name)).flatMap((layer) => layer.lines);
    const [xs, ys] = [lines.flatMap(([x1, , x2]) => [x1, x2]), lines.flatMap(([, y1, , y2]) => [-y1, -y2])];
    drawing.replaceChildren(svg("path", { class: "lines", d: lines.map(([x1, y1, x2, y2]) => `M${x1} ${-y1}L${x2} ${-y2}`).join("") }));
    const margin = 0.03 * (Math.max(...xs) - Math.min(...xs));
    if (lines.length) view.fit([Math.min(...xs) - margin, Math.min(...ys) - margin, Math.max(...xs) + margin, Math.max(...ys) + margin]);
  }

  /** @param {Preview | null} next */
  function show(next) {
    [preview, marked] = [next, null];
    ruler.removeAttribute("d");
    byId("preview-card").hidden = !(next?.picture || next?.layers.length);
    byId("length-field").hidden = !next?.picture;
    byId("units-field").hidden = !next || !(next.picture || files().some(({ name }) => /\.(dxf|txt|csv|dat|tsv|seg|poly)$/i.test(name)));
    byId("page-field").hidden = !files().some(({ name }) => /\.pdf$/i.test(name));
    inputById("units").value = next?.picture ? "m" : (next?.units ?? "");
    byId("layers").replaceChildren(...(next?.layers ?? []).map(({ name, is_suggested }) => {
      const box = Object.assign(document.createElement("input"), { type: "checkbox", value: name, checked: is_suggested, onchange: drawLayers });
      return html("label", "tick", box, name);
    }));
    drawLayers();
    showHint(next?.picture ? "Drag along something long whose length you know, and type that length. Scroll to zoom." : next?.layers.length ? "Tick the layers that hold walls and fixed furniture." : "");
    if (!next?.picture || !next.size) return;
    drawing.replaceChildren(svg("image", { href: next.picture, width: next.size[0], height: next.size[1] }));
    view.fit([0, 0, ...next.size]);
  }

  async function loadPreview() {
    show(null);
    if (!files().length) return;
    showHint("Reading…");
    show(await setupApi.preview(files(), inputById("page").value));
  }

  async function importFiles() {
    const [, number, unit] = /^\s*([\d.,]+)\s*(m|cm|mm|ft|in)?\s*$/.exec(inputById("length").value.toLowerCase()) ?? [];
    const [units, typed] = [(marked && unit) || inputById("units").value, Number(number?.replace(",", "."))];
    if (!files().length) return showHint("Choose a file first.", true);
    if (preview?.picture && !marked) return showHint("A picture has no scale: drag along a known length, and type it.", true);
    if (marked && !(typed > 0)) return showHint("Type the length as one number, such as 4.25, and choose its units.", true);
    if (preview?.layers.length && !chosenLayers().length) return showHint("Tick at least one layer.", true);
    const scale = marked ? ["length", `${marked},${typed * METRES_IN[units || "m"]}`] : ["units", units];
    const fields = [scale, ["name", inputById("floor-name").value.trim()], ["page", inputById("page").value], ...chosenLayers().map((name) => ["layers", name])];
    showHint("Importing…");
    const floors = await setupApi.importMaps(files(), fields);
    dialog.close();
    await onImport(floors);
  }

  view.onDrag((from) => ({
    move(to) {
      if (!preview?.picture) return view.pan(from, to);
      marked = [from.x, from.y, to.x, to.y];
      ruler.setAttribute("d", `M${from.x} ${from.y}L${to.x} ${to.y}`);
    },
    end() {
      if (!marked) return;
      showHint("Now type how long that is.");
      inputById("length").focus();
    },
  }));
  inputById("files").onchange = () => {
    inputById("page").value = "1";
    runExclusive(loadPreview, showHint);
  };
  inputById("page").onchange = () => runExclusive(loadPreview, showHint);
  byId("do-import").onclick = () => runExclusive(importFiles, showHint);
  inputById("length").onkeydown = (event) => {
    if (event.key === "Enter") runExclusive(importFiles, showHint);
  };
  byId("preview-in").onclick = () => view.zoom(1.5);
  byId("preview-out").onclick = () => view.zoom(1 / 1.5);
  byId("cancel-import").onclick = () => dialog.close();

  return () => {
    for (const id of ["files", "length", "floor-name"]) inputById(id).value = "";
    show(null);
    dialog.showModal();
  };
}
