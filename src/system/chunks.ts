interface Module {
  exports: unknown;
}

type Require = (name: string) => unknown;

/** A part of the program, as scripts/chunks.js has made it. */
export type Chunk = (module: Module, require: Require, requireOnUse: Require) => void;

/** Runs the program. A name that is no chunk's is a built-in module or the keychain's. */
export function runChunks(findChunk: (name: string) => Chunk | undefined, requireOther: Require): void {
  const modules = new Map<string, Module>();
  const requireOnUse: Require = (name) =>
    new Proxy({}, { get: (_, key): unknown => Reflect.get(load(name) as object, key) });

  function load(name: string): unknown {
    let module = modules.get(name);
    if (!module) {
      const chunk = findChunk(name);
      modules.set(name, (module = { exports: chunk ? {} : requireOther(name) }));
      chunk?.(module, load, requireOnUse);
    }
    return module.exports;
  }
  load('./main.js');
}
