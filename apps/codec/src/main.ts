import { runService } from '@xnplane/services';
import { CodecModule } from './codec-module.ts';

await runService('codec', CodecModule);
