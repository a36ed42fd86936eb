import type { ServiceDefinition } from '../../shared/service.ts';

export interface ApiOptions {
  /** Names or patterns (`com.example.*`) of the interfaces to take. All of them unless given. */
  include?: readonly string[] | undefined;
  /** Told, once each, of what the sources cannot say. */
  onWarning?: ((message: string) => void) | undefined;
}

/** The definitions in jars, in a registry, or in modules that export some. */
export function loadApi(sources: readonly string[], _options: ApiOptions = {}): Promise<ServiceDefinition[]> {
  return Promise.reject(new Error(`cannot read ${sources.join(', ')} yet`));
}
