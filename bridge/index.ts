// The `dubbo-ws/bridge` entry point.
export { type Bridge, createBridge } from './bridge.ts';
export { type DirectOptions, direct } from './direct.ts';
export type { CallInfo, Identity } from './gateway/identity.ts';
export { type ApiOptions, loadApi } from './generate/index.ts';
export type { BridgeOptions } from './options.ts';
export { createProvider, type Provider, type ProviderOptions } from './provider/provider.ts';
