export { BUS, busProvider } from './bus-provider.ts';
export { runService } from './run-service.ts';
export {
  MAIN,
  type Main,
  namespaceOf,
  type Provider,
  resource,
  SERVICES,
  type ServiceContext,
  type ServiceName,
  telemetryOf,
} from './service.ts';
export { CONNECTION, STORE, storeProviders } from './store-providers.ts';
