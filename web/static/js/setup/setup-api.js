/**
 * @import {Area, Spot} from "../api-types.js"
 * @typedef {{x: number, y: number}} Point
 * @typedef {{paint: string, width: number, points: number[][]}} Stroke
 * @typedef {Spot & {name: string, icon: string}} Place
 * @typedef {{places: Place[], areas: Area[], reflectors: Point[], signs: (Spot & {letter: string})[]}} Layers
 * @typedef {Layers & {strokes: Stroke[]}} Edit
 * @typedef {Layers & {id: number, name: string, version: number, bounds: number[], chair_outline: number[][], floor_m2: number, access_points: number, warnings: string[]}} StoredMap
 * @typedef {{id: number, name: string, version: number, created_at: string, in_use: boolean}} Version
 * @typedef {Point & {message: string, place: string | null, nearest: number[] | null, ends: number[] | null, cuts_off: boolean}} Finding
 * @typedef {{summary: string, reachable: number[][][], findings: Finding[]}} Check
 * @typedef {{picture: string | null, size: number[] | null, units: string | null, layers: {name: string, is_suggested: boolean, lines: number[][]}[]}} Preview
 * @typedef {{picture: string | null, bounds: number[] | null, floor_m2: number, track: number[][]}} PartialMap
 */

import { ApiError, request } from "../api.js";

const MAX_UPLOAD_BYTES = 250e6;
const JOB_TIMEOUT_MS = 240000;

/** @type {(method: string, path: string, body?: object) => Promise<any>} */
const job = (method, path, body) => request(method, path, body, JOB_TIMEOUT_MS);

/**
 * @param {string} path
 * @param {File[]} files
 * @param {string[][]} fields Names and values.
 */
async function upload(path, files, fields = []) {
  if (files.reduce((sum, file) => sum + file.size, 0) > MAX_UPLOAD_BYTES) {
    throw new ApiError({ reason: "too_large", message: `That is too large: the limit is ${MAX_UPLOAD_BYTES / 1e6} MB.` });
  }
  const form = new FormData();
  for (const file of files) form.append("files", file);
  for (const [name, value] of fields) if (value) form.append(name, value);
  return job("POST", path, form);
}

export const setupApi = {
  /** @returns {Promise<Version[]>} */
  versions: () => request("GET", "maps"),
  /** @param {number} id @returns {Promise<StoredMap>} */
  map: (id) => job("GET", `maps/${id}`),
  /** @param {number} id @param {Edit} edit @param {number} after @returns {Promise<StoredMap>} */
  save: (id, edit, after) => job("POST", `maps/${id}/versions`, { ...edit, after }),
  /** @param {number} id */
  use: (id) => job("POST", `maps/${id}/use`),
  /** @param {number} id */
  remove: (id) => job("DELETE", `maps/${id}`),
  /** @param {number} id @param {Edit} edit @returns {Promise<Check>} */
  check: (id, edit) => job("POST", `maps/${id}/check`, edit),
  /** @param {number} id @param {Edit} edit @returns {Promise<{area: Area, spot: number[]}[]>} */
  rooms: (id, edit) => job("POST", `maps/${id}/rooms`, edit),
  /** @param {number} id @param {Edit} edit @returns {Promise<Stroke[]>} */
  lettering: (id, edit) => job("POST", `maps/${id}/lettering`, edit),
  /** @returns {Promise<StoredMap>} */
  keepLearnt: () => job("POST", "learnt/keep"),
  discardLearnt: () => request("DELETE", "learnt"),
  /** @param {File[]} files @param {string} page @returns {Promise<Preview>} */
  preview: (files, page) => upload("maps/preview", files, [["page", page]]),
  /** @param {File[]} files @param {string[][]} fields @returns {Promise<StoredMap[]>} */
  importMaps: (files, fields) => upload("maps", files, fields),
  /** @param {File[]} files @returns {Promise<Partial<Layers>>} */
  marks: (files) => upload("maps/marks", files),
  /** @param {number} ahead @param {number} left */
  drive: (ahead, left) => request("POST", "drive", { ahead, left }, 1000),
  beginMapping: () => request("POST", "mapping"),
  /** @returns {Promise<PartialMap>} */
  partialMap: () => request("GET", "mapping"),
  /** @param {string} name @returns {Promise<StoredMap>} */
  finishMapping: (name) => job("POST", "mapping/finish", { name }),
  discardMapping: () => request("DELETE", "mapping"),
};
