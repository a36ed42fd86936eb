import { fileURLToPath } from 'node:url';
import { type OutputChunk, rolldown } from 'rolldown';

const ENTRY = 'app.js';

/** Bundles and minifies a page's script, which imports from 'dubbo-ws'. The entry is the first chunk. */
export async function bundle(source: string, format: 'esm' | 'iife' = 'esm'): Promise<OutputChunk[]> {
  const paths: Record<string, string> = {
    [ENTRY]: ENTRY,
    'dubbo-ws': fileURLToPath(new URL('../index.ts', import.meta.url)),
  };
  const build = await rolldown({
    input: ENTRY,
    platform: 'browser',
    plugins: [{ name: 'app', resolveId: (id) => paths[id], load: (id) => (id === ENTRY ? source : undefined) }],
  });
  try {
    const { output } = await build.generate({ format, minify: true, comments: false });
    return output.filter((file) => file.type === 'chunk');
  } finally {
    await build.close();
  }
}
