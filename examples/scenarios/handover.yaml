# Prepares a handover to the node's first cell, and cancels it. No UE is needed.
#   xnplane play handover.yaml ADDRESS
#   xnplane load ADDRESS --scenario handover.yaml --rate 200
name: A handover is prepared and cancelled
steps:
  - send: HandoverRequest
    ies:
      cause: time-critical-handover
      ueContextInfoHORequest.ueAMBR.dlUEAMBR: 50000000

  - expect: HandoverRequestAcknowledge
    ies:
      pduSessionResourcesAdmittedList:
        - pduSessionId: 1
      pduSessionResourcesNotAdmittedList: $absent
    save:
      target: targetNGRANnodeUEXnAPID

  # The ids would be filled in anyway. This shows how a saved value is used.
  - send: HandoverCancel
    ies:
      targetNGRANnodeUEXnAPID: $target

  - silence: 300ms
