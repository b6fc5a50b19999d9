/** All that the Xn procedures know of NG. `libs/procedures/ng` implements it, and a step has it in `ports.coreNetwork`. */
import type { Outcome, Ref, Self, Step } from '@xnplane/engine';
import type {
  Cause,
  DataforwardingandOffloadingInfofromSource,
  GUAMI,
  PDUSessionResourcesNotAdmittedItem,
} from '@xnplane/xnap';
import type { CellName, NodeName, UeId } from './names.ts';
import type { UeContext } from './ue-context.ts';

/** What the association over which a UE has arrived hears of its path switch. */
export interface PathSwitchEvents {
  pathSwitchEnded: Outcome;
}

/** A handover through the AMF, as the host has asked for it. */
export interface NgHandoverRequest {
  readonly cell: CellName;
  readonly cause: Cause;
  readonly prepareOnly: boolean;
  readonly daps: readonly number[];
  readonly given: {
    readonly rrcContext?: Uint8Array | undefined;
    readonly forwarding?: { session: number; offer: DataforwardingandOffloadingInfofromSource }[] | undefined;
  };
}

/** Where the target of such a handover is, if the host says so. */
export interface NgTarget {
  readonly node?: NodeName | undefined;
  readonly tac?: number | undefined;
  /** The PLMN that is to serve the UE there. */
  readonly plmn?: number | undefined;
}

export interface CoreNetwork {
  /** Whether a UE of this AMF can be taken. It always can where the host runs NG itself. */
  serves(step: Step, guami: GUAMI): boolean;
  /** Begins the path switch of a UE that has arrived. If this gives true, `self` gets `pathSwitchEnded`. */
  switchPath(self: Self<PathSwitchEvents>, ue: UeId, refused?: readonly PDUSessionResourcesNotAdmittedItem[]): boolean;
  /** Whether only the AMF can take the UE to this cell. */
  isOnlyWayTo(step: Step, ue: UeId, cell: CellName): boolean;
  /** The current command goes along. */
  handOver(step: Step, ue: UeContext, request: NgHandoverRequest, target: NgTarget): void;
  /** Gives false, and does nothing, unless `handover` is the UE's handover through the AMF. */
  cancelHandover(step: Step, ue: UeId, handover: Ref, cause: Cause, cells: readonly CellName[] | undefined): boolean;
  /** The UE has entered or left RRC_INACTIVE, and its AMF has asked to hear of that. */
  rrcStateChanged(step: Step, ue: UeId): void;
  /** Tells each AMF of the tracking areas that the node serves now, unless it knows them. */
  announceAreas(step: Step): void;
  ueRemoved(step: Step, ue: UeId, reason: string): void;
}

declare module '@xnplane/engine' {
  interface Ports {
    readonly coreNetwork: CoreNetwork;
  }
}
