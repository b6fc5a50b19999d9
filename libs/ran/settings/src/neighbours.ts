import type { z } from 'zod';
import { section, text } from './fields.ts';
import { profile } from './profile.ts';

/** What the operator says of a neighbour, by its name. */
export const neighbour = section({
  name: text('a node such as gnb:001-01:2:22', (name) =>
    /^(gnb|ng-enb):\d{3}-\d{2,3}:(0|[1-9]\d*):[1-9]\d$/.test(name),
  ),
  profile,
});

export type NeighbourSettings = z.output<typeof neighbour>;
