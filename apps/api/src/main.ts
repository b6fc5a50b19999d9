import { runService } from '@xnplane/services';
import { ApiModule } from './api-module.ts';

await runService('api', ApiModule);
