/** Injects the `JobManagerSettings`. */
export const SETTINGS = Symbol('settings');

/** Injects the process's `Logger`. */
export const LOGGER = Symbol('logger');
