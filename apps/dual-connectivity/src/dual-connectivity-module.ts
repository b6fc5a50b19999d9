import { Module } from '@nestjs/common';
import { ProcedureFamilyModule } from '@xnplane/services/procedure-family';

/** Owns partitions of the UE associations between a master and a secondary node. */
@Module({ imports: [ProcedureFamilyModule.register('dual-connectivity')] })
export class DualConnectivityModule {}
