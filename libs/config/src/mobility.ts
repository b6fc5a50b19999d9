/** The top-level keys of the mobility procedures. */
export const mobilityKeys = {};
