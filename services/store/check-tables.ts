// The rows of site checks.
export type CheckTables = object;
