import { runService } from '@xnplane/services';
import { MobilityModule } from './mobility-module.ts';

await runService('mobility', MobilityModule);
