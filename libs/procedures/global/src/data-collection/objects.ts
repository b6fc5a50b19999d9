/** The objects of Data Collection, and the figures that belong to each. */

/** In the order of the bits of Report Characteristics for Data Collection (9.1.3.26). */
export const DATA_OBJECTS = [
  'predictedRadioResourceStatus',
  'predictedActiveUes',
  'predictedRrcConnections',
  'ueThroughputDl',
  'ueThroughputUl',
  'packetDelay',
  'packetLossDl',
  'energyCost',
  'ueTrajectory',
  'predictedSliceAvailableCapacity',
  'sliceUeThroughputDl',
  'sliceUeThroughputUl',
  'slicePacketDelay',
  'slicePacketLossDl',
  'slicePacketLossUl',
] as const;
export type DataObject = (typeof DATA_OBJECTS)[number];

export const OBJECT_OF_PREDICTION = {
  predictedRadioResourceStatus: 'predictedRadioResourceStatus',
  predictedNumberofActiveUEs: 'predictedActiveUes',
  predictedRRCConnections: 'predictedRrcConnections',
  predictedSliceAvailableCapacity: 'predictedSliceAvailableCapacity',
} as const satisfies Record<string, DataObject>;

export const OBJECT_OF_PERFORMANCE = {
  dlUEAverageThroughput: 'ueThroughputDl',
  ulUEAverageThroughput: 'ueThroughputUl',
  ueAveragePacketDelay: 'packetDelay',
  ueAveragePacketLossDL: 'packetLossDl',
} as const satisfies Record<string, DataObject>;

export const OBJECT_OF_SLICE_PERFORMANCE = {
  sliceAverageUEThroughputDL: 'sliceUeThroughputDl',
  sliceAverageUEThroughputUL: 'sliceUeThroughputUl',
  sliceAverageUEPacketDelay: 'slicePacketDelay',
  sliceAveragePacketLossDL: 'slicePacketLossDl',
  sliceAveragePacketLossUL: 'slicePacketLossUl',
} as const satisfies Record<string, DataObject>;

export const PREDICTIONS: readonly DataObject[] = Object.values(OBJECT_OF_PREDICTION);
export const PERFORMANCE: readonly DataObject[] = [
  ...Object.values(OBJECT_OF_PERFORMANCE),
  ...Object.values(OBJECT_OF_SLICE_PERFORMANCE),
];

/** The bitmaps of what failed (9.1.3.27, 9.2.3.235) each have an order of their own. */
export const OF_NODE: readonly DataObject[] = [
  'energyCost',
  ...Object.values(OBJECT_OF_PERFORMANCE),
  'ueTrajectory',
  ...Object.values(OBJECT_OF_SLICE_PERFORMANCE),
];
export const OF_CELL: readonly DataObject[] = PREDICTIONS.slice(0, 3);
export const OF_SLICE: readonly DataObject[] = ['predictedRadioResourceStatus', 'predictedSliceAvailableCapacity'];

/** Such objects have a result only after a handover or an S-node addition that names the measurement. */
export function isOfUe(object: DataObject): boolean {
  return object === 'ueTrajectory' || PERFORMANCE.includes(object);
}
