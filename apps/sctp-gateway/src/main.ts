import { runService } from '@xnplane/services';
import { SctpGatewayModule } from './sctp-gateway-module.ts';

await runService('sctp-gateway', SctpGatewayModule);
