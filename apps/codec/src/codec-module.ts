import { Module } from '@nestjs/common';
import { BusModule } from '@xnplane/services/bus';
import { CodecService } from './codec-service.ts';

@Module({ imports: [BusModule], providers: [CodecService] })
export class CodecModule {}
