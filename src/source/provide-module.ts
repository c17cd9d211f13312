import { register } from "node:module";

/** Makes Node load some source text for one URL, whatever the file there holds or is called. */
export function provideModule(url: string, source: string): void {
  const hooks = `
    const [url, source] = ${JSON.stringify([url, source])};
    const found = { url, source, format: "module", shortCircuit: true };
    export const resolve = (specifier, context, next) => (specifier === url ? found : next(specifier, context));
    export const load = (address, context, next) => (address === url ? found : next(address, context));`;
  register(`data:text/javascript,${encodeURIComponent(hooks)}`);
}
