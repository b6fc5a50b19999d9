import { type DynamicModule, Module } from '@nestjs/common';
import type { Family } from '@xnplane/engine';
import { BusModule } from '../bus-module.ts';
import { StoreModule } from '../store-module.ts';
import { Coordinator } from './coordinator.ts';
import { Downlink } from './downlink.ts';
import { GatewayClients } from './gateway-clients.ts';
import { FAMILY, ProcedureService } from './procedure-service.ts';

/** What the three procedure services share. They differ in the family whose partitions they own. */
@Module({ imports: [BusModule, StoreModule], providers: [GatewayClients, Downlink, ProcedureService] })
export class ProcedureFamilyModule {
  static register(family: Family): DynamicModule {
    return {
      module: ProcedureFamilyModule,
      providers: [{ provide: FAMILY, useValue: family }, ...(family === 'global' ? [Coordinator] : [])],
    };
  }
}
