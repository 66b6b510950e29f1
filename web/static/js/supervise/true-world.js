/** @import {PlanView} from "../plan-view.js" */

import { byId, inputById } from "../dom.js";
import { mapImage } from "../plan-view.js";

/**
 * Shows where a simulated chair's world differs from its map.
 * @param {PlanView} planView
 * @param {{id: number, bounds: number[]}} plan
 */
export function showTrueWorld(planView, { id, bounds }) {
  const show = () => planView.showBackdrop(inputById("truth").checked ? mapImage(bounds, `/api/v1/simulation/picture?map=${id}`) : null);
  byId("truth").onchange = show;
  show();
}
