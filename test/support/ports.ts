export { freePort } from '../../apps/cli/embedded/ports.js';
