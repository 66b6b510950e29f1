/** @import {Frame, Learnt} from "./api-types.js" */

import { api } from "./api.js";

const RETRY_MS = 2000;

/**
 * Fetches what the chair has learnt, whenever the stream says that it has changed.
 * @param {(learnt: Learnt) => void} show
 * @returns {(frame: Frame | null) => void} To be called with every frame.
 */
export function followLearnt(show) {
  let [fetched, isFetching] = ["", false];
  return async (frame) => {
    const wanted = frame ? `${frame.map_id} ${frame.learnt_serial}` : "";
    if (!frame) fetched = "";
    if (wanted === fetched || isFetching) return;
    [fetched, isFetching] = [wanted, true];
    try {
      show(await api.learnt());
    } catch {
      fetched = "";
      await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    } finally {
      isFetching = false;
    }
  };
}
