// What an instance says about itself, in JSON inside the strings of its metadata.
import { z } from 'zod';
import type { Instance } from './registry.ts';

export interface Member extends Instance {
  readonly application: string;
  /** Members with one revision export the same services. 2.7 has none until late, so each member is asked. */
  readonly revision: string | undefined;
  /** Its metadata is in the registry. */
  readonly isStored: boolean;
  /** By protocol. */
  readonly ports: ReadonlyMap<string, number>;
  readonly metadataService: { readonly protocol: string; readonly port: number };
}

const port = z.coerce.number().int().min(1).max(65_535);
const endpoints = z.array(z.object({ protocol: z.string(), port }));
const urlParameters = z.object({
  protocol: z.string().default('dubbo'),
  port: port.optional(),
  /** 2.7 nests them by protocol; later, this key holds a version. */
  dubbo: z.union([z.object({ port }), z.string().transform(() => undefined)]).optional(),
});

/** Nothing for an instance that exports no service yet. */
export function memberOf(application: string, instance: Instance): Member | undefined {
  const { metadata } = instance;
  const service = urlParameters.parse(JSON.parse(metadata['dubbo.metadata-service.url-params'] ?? '{}'));
  const ports = endpoints.parse(JSON.parse(metadata['dubbo.endpoints'] ?? '[]'));
  const revision = metadata['dubbo.metadata.revision'];
  if (!service.dubbo && (!revision || revision === '0')) return undefined;
  return {
    ...instance,
    host: instance.host.replace(/^\[(.*)\]$/, '$1'),
    application,
    revision: service.dubbo ? undefined : revision,
    isStored: metadata['dubbo.metadata.storage-type'] === 'remote',
    ports: new Map(ports.map((endpoint) => [endpoint.protocol, endpoint.port])),
    metadataService: { protocol: service.protocol, port: service.dubbo?.port ?? service.port ?? instance.port },
  };
}
