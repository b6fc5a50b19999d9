import { runService } from '@xnplane/services';
import { DualConnectivityModule } from './dual-connectivity-module.ts';

await runService('dual-connectivity', DualConnectivityModule);
