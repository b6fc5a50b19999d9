export { runService } from './run-service.ts';
export {
  MAIN,
  type Main,
  namespaceOf,
  type Provider,
  SERVICES,
  type ServiceContext,
  type ServiceName,
} from './service.ts';
