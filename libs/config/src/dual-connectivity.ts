/** The top-level keys of the dual-connectivity procedures. */
export const dualConnectivityKeys = {};
