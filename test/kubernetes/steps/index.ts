import type { Step } from '../step.ts';
import { autoscaler } from './autoscaler.ts';
import { addresses, gateways, standby } from './gateways.ts';
import { install, uninstall } from './install.ts';
import { pods } from './pods.ts';
import { trace } from './trace.ts';
import { badFile, cells, image, lastReleaseUpgrade } from './upgrades.ts';

/** In the order of a whole run. A step that runs alone installs what it needs. */
export const STEPS: Readonly<Record<string, Step>> = {
  'last-release': lastReleaseUpgrade,
  cells,
  'bad-file': badFile,
  // Before there are several gateways: watching them takes global past this step's low CPU target.
  autoscaler,
  install,
  trace,
  pods,
  gateways,
  image,
  addresses,
  standby,
  uninstall,
};
