import { Module } from '@nestjs/common';
import { ProcedureFamilyModule } from '@xnplane/services/procedure-family';

/** Owns partitions of the UE associations of handover and context retrieval. */
@Module({ imports: [ProcedureFamilyModule.register('mobility')] })
export class MobilityModule {}
