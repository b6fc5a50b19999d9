import { Module } from '@nestjs/common';
import { ProcedureFamilyModule } from '@xnplane/services/procedure-family';

/** Owns partitions of the neighbours, and runs the procedures that concern no single UE. */
@Module({ imports: [ProcedureFamilyModule.register('global')] })
export class GlobalModule {}
