# Plays a master node, which adds the node as the secondary one of a UE and then releases it.
#   xnplane play secondary-node.yaml ADDRESS
name: S-node addition and release
steps:
  - send: SNodeAdditionRequest
  - expect: SNodeAdditionRequestAcknowledge
  - send: SNodeReconfigurationComplete
  - send: SNodeReleaseRequest
  - expect: SNodeReleaseRequestAcknowledge
  - send: UEContextRelease
