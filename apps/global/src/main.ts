import { runService } from '@xnplane/services';
import { GlobalModule } from './global-module.ts';

await runService('global', GlobalModule);
