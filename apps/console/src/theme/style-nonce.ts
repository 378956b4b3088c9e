/** The content security policy admits a `<style>` element only with this, and libraries add a few. */
export const styleNonce = document.querySelector<HTMLElement>('meta[name=style-nonce]')?.nonce ?? '';

// The scroll lock behind a dialog looks for it under this name.
Object.assign(globalThis, { __webpack_nonce__: styleNonce });
