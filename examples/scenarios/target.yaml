# Plays the target of a handover that the node begins. The node dials, and hands a UE to nr:001-01:65536000001.
#   xnplane play target.yaml LOCAL-ADDRESS --listen
name: The node hands a UE over
steps:
  - expect: HandoverRequest
    timeout: 60s
    ies:
      ueContextInfoHORequest.securityInformation.ncc: 0..7
  # It admits every session and flow of the request.
  - send: HandoverRequestAcknowledge
  - expect: SNStatusTransfer
  - send: UEContextRelease
  - silence: 300ms
