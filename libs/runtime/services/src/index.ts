export { ServiceSettings } from './config-module.ts';
export { Readiness } from './readiness.ts';
export { runService, startService } from './run-service.ts';
export { SERVICES, type ServiceName } from './service-names.ts';
