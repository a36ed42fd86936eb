import { createClient, type DubboError } from '../../../client/index.ts';
import { Samples } from './services.ts';

onmessage = async ({ data: url }: MessageEvent<string>) => {
  const samples = createClient({ url, timeout: 30_000 }).service(Samples);
  const order = await samples.order('order');
  const thrown = await samples.reserve('tea', 2n).catch(({ javaClass, fields }: DubboError) => ({ javaClass, fields }));
  postMessage({ order, thrown });
};
