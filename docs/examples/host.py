"""A gNB-CU's side of handover, conditional handover, retrieval and S-node addition, in both roles.

It needs only grpcio and what protoc makes of proto/. docs/host-api.md shows how to run it.

  host.py API                                    serves as target, old node and secondary
  host.py API OWN-CELL NEIGHBOUR NEIGHBOUR-CELL  also starts each procedure, and exits

The neighbour's host must be this example too. A real host takes the RRC containers, keys and PDCP counts
from its own stack, and attaches again with its last cursor when the stream breaks.
"""

import asyncio
import os
import sys
import traceback
import uuid
import weakref

import grpc
from xnplane.host.v2 import host_pb2 as pb
from xnplane.host.v2.host_pb2_grpc import HostServiceStub

# In place of a UE that would carry them from one node to the other.
I_RNTI = 0x12345
MAC_I = 0xBEEF

COUNT = {"pdcp_sn18bits": {"count_value": {"pdcp_sn18": 0, "hfn_pdcp_sn18": 0}}}
DRBS = [{"drb_id": 1, "pdcp_status_transfer_ul": COUNT, "pdcp_status_transfer_dl": COUNT}]
EMPTY_RRC = b"\x00\x00"


class Host:
    """The two-way stream, as calls that can be awaited."""

    def __init__(self, channel):
        self.outgoing = asyncio.Queue()
        self.waiting = weakref.WeakValueDictionary()  # A future goes when nobody awaits it any more.
        self.attached = asyncio.Event()
        self.stream = HostServiceStub(channel).Attach(self.requests())

    async def requests(self):
        yield pb.AttachRequest()
        while True:
            yield await self.outgoing.get()

    async def listen(self):
        tasks = set()  # asyncio holds its tasks only weakly.
        async for batch in self.stream:
            self.attached.set()
            for verdict in batch.verdicts:
                self.settle(verdict.question_id, verdict)
            for finished in batch.finished:
                self.settle(finished.request_id, finished)
            for event in batch.events:
                if event.HasField("question"):
                    task = asyncio.create_task(decide(self, event.question))
                    tasks.add(task)
                    task.add_done_callback(tasks.discard)
                elif name := event.indication.WhichOneof("indication"):
                    indication = getattr(event.indication, name)
                    self.settle((name, getattr(indication, "ue", None)), indication)

    def settle(self, key, value):
        if future := self.waiting.pop(key, None):
            future.set_result(value)

    def expect(self, key):
        return self.waiting.setdefault(key, asyncio.get_running_loop().create_future())

    def hear(self, name, ue):
        """The UE's next indication of this name. Call it before whatever causes that indication."""
        return self.expect((name, ue))

    async def send(self, key, **batch):
        self.outgoing.put_nowait(pb.AttachRequest(**batch))
        reply = await self.expect(key)
        if reply.HasField("error"):
            raise RuntimeError(reply.error.message)
        return reply

    async def run(self, name, **fields):
        """Runs a command, and gives its outcome."""
        request_id = str(uuid.uuid4())
        finished = await self.send(request_id, commands=[{"request_id": request_id, name: fields}])
        return getattr(finished, name).outcome

    async def answer(self, question, fields):
        """Answers a question, and says whether the procedure goes on with that answer."""
        answer = {"question_id": question.id, question.WhichOneof("question"): fields}
        return (await self.send(question.id, answers=[answer])).verdict == pb.VERDICT_ACCEPTED


ANSWERS = {
    # At the source and at the target of a handover.
    "describe_handover": {"rrc_context": EMPTY_RRC},
    "execute_handover": {"drbs": DRBS},
    "admit_handover": {"accept": {"rrc_command": b"\x00\x10\x00"}},
    # At the old node, where a real host verifies the MAC-I first, and at the new node.
    "decide_retrieval": {"relocate": {"rrc_context": EMPTY_RRC}},
    "admit_retrieval": {"accept": {}},
    # At the master and at the secondary.
    "describe_addition": {"accept": {"rrc_config": EMPTY_RRC}},
    "reconfigure_ue": {"applied": True},
    "finish_secondary_release": {},
    "admit_addition": {"accept": {"rrc_config": EMPTY_RRC}},
    "admit_release": {"accept": {}},
}


async def decide(host, question):
    name = question.WhichOneof("question")
    try:
        if name == "admit_handover":
            await receive(host, question)
        elif name in ANSWERS:
            await host.answer(question, ANSWERS[name])
    except Exception:
        traceback.print_exc()  # One UE's trouble must not end the host.


async def receive(host, question):
    """The target of a handover. A real host reports the arrival at the UE's RRCReconfigurationComplete."""
    ue = question.admit_handover.ue
    status, ended = host.hear("status_transferred", ue), host.hear("handover_ended", ue)

    async def goes_on():
        await asyncio.wait([status, ended], return_when=asyncio.FIRST_COMPLETED)
        return not ended.done()

    if not await host.answer(question, ANSWERS["admit_handover"]):
        return
    if question.admit_handover.kind == pb.HANDOVER_KIND_CONDITIONAL:
        await host.run("report_arrival", ue=ue, own_path_switch=True)
        if await goes_on():
            # The node holds UE CONTEXT RELEASE. Here a real host exchanges PATH SWITCH REQUEST with its AMF.
            await host.run("report_path_switch", ue=ue, switched=True)
    elif await goes_on():
        await host.run("report_arrival", ue=ue)
        if (await ended).outcome.result == pb.RESULT_COMPLETED:
            # The UE falls silent, so that the neighbour has a context to retrieve.
            inactive = {"state": "UE_STATE_INACTIVE", "suspension": {"i_rnti": I_RNTI}}
            await host.run("modify_ue", ue=ue, **inactive)


def context(cell, amf_ue_ngap_id):
    """A made-up UE with one session."""
    algorithms_1_and_2 = {"bytes": b"\x60\x00", "length": 16}
    qos = {
        "qos_characteristics": {"non_dynamic": {"five_qi": 9}},
        "allocation_and_retention_prio": {
            "priority_level": 9,
            "pre_emption_capability": "ALLOCATION_AND_RETENTION_PRIORITY_PRE_EMPTION_CAPABILITY_SHALL_NOT_TRIGGER_PREEMPTION",
            "pre_emption_vulnerability": "ALLOCATION_AND_RETENTION_PRIORITY_PRE_EMPTION_VULNERABILITY_PREEMPTABLE",
        },
    }
    session = {
        "pdu_session_id": 1,
        "pdu_session_type": "PDU_SESSION_TYPE_IPV4",
        "snssai": {"sst": 1},
        "pdu_session_ambr": {"downlink_session_ambr": 100_000_000, "uplink_session_ambr": 20_000_000},
        "ul_ngu_tnl_at_upf": {"gtp_tunnel": {"tnl_address": "127.0.0.1", "gtp_teid": amf_ue_ngap_id}},
        "qos_flows_to_be_setup_list": [{"qfi": 1, "qos_flow_level_qos_parameters": qos}],
    }
    capabilities = {
        "nr_encyption_algorithms": algorithms_1_and_2,
        "nr_integrity_protection_algorithms": algorithms_1_and_2,
        "eutra_encyption_algorithms": algorithms_1_and_2,
        "eutra_integrity_protection_algorithms": algorithms_1_and_2,
    }
    return {
        "cell": cell,
        "guami": {"plmn_id": "001-01", "amf_region_id": 2, "amf_set_id": 1, "amf_pointer": 0},
        "amf_ue_ngap_id": amf_ue_ngap_id,
        "amf_address": {"endpoint_ip_address": "127.0.0.1"},
        "security": {"capabilities": capabilities, "key": os.urandom(32), "ncc": 0},
        "ambr": {"dl_ue_ambr": 100_000_000, "ul_ue_ambr": 20_000_000},
        "sessions": [session],
    }


async def start_each(host, own_cell, neighbour, neighbour_cell):
    """Runs the four procedures, and says whether all succeeded."""

    async def handover():
        # With the context inside the command, the UE needs no registration.
        return await host.run("hand_over", ue="first", cell=neighbour_cell, context=context(own_cell, 1))

    async def conditional_handover():
        ue = "second"
        await host.run("register_ue", ue=ue, context=context(own_cell, 2))
        succeeded, ended = host.hear("handover_succeeded", ue), host.hear("handover_ended", ue)
        outcome = await host.run("prepare_conditional_handover", ue=ue, cell=neighbour_cell)
        if outcome.result != pb.RESULT_PREPARED:
            return outcome
        await asyncio.wait([succeeded, ended], return_when=asyncio.FIRST_COMPLETED)
        if not ended.done():
            await host.run("transfer_status", ue=ue, drbs=DRBS)
        return (await ended).outcome

    async def retrieval():
        # The UE of the first handover, which the neighbour has suspended, resumes here.
        ue = "resumed"
        ended = host.hear("retrieval_ended", ue)
        request = {"cell": own_cell, "c_rnti": 1, "mac_i": MAC_I, "resume": {"i_rnti": I_RNTI}}
        outcome = await host.run("retrieve_ue_context", ue=ue, neighbour=neighbour, **request)
        if outcome.result != pb.RESULT_RETRIEVED:
            return outcome
        await host.run("report_arrival", ue=ue)
        return (await ended).outcome

    async def secondary():
        ue = "third"
        await host.run("register_ue", ue=ue, context=context(own_cell, 3))
        outcome = await host.run("add_secondary", ue=ue, neighbour=neighbour)
        if outcome.result == pb.RESULT_ADDED:
            outcome = await host.run("release_secondary", ue=ue)
        await host.run("release_ue", ue=ue)
        return outcome

    all_well = True
    for name, procedure, success in [
        ("handover", handover, pb.RESULT_COMPLETED),
        ("conditional handover", conditional_handover, pb.RESULT_COMPLETED),
        ("retrieval", retrieval, pb.RESULT_COMPLETED),
        ("secondary", secondary, pb.RESULT_RELEASED),
    ]:
        try:
            result = (await procedure()).result
            print(f"{name}: {pb.Result.Name(result).removeprefix('RESULT_').lower().replace('_', '-')}", flush=True)
        except RuntimeError as error:
            result = pb.RESULT_REJECTED
            print(f"{name}: rejected ({error})", flush=True)
        all_well &= result == success
    return all_well


async def main(api, *neighbourhood):
    async with grpc.aio.insecure_channel(api) as channel:
        host = Host(channel)

        async def work():
            await host.attached.wait()
            print("attached", flush=True)
            return await (start_each(host, *neighbourhood) if neighbourhood else asyncio.Future())

        tasks = [asyncio.create_task(host.listen()), asyncio.create_task(work())]
        done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        return 0 if done.pop().result() else 1


if __name__ == "__main__":
    if len(sys.argv) not in (2, 5):
        sys.exit(__doc__)
    try:
        sys.exit(asyncio.run(main(*sys.argv[1:])))
    except grpc.aio.AioRpcError as error:
        sys.exit(f"{error.code().name}: {error.details()}")
