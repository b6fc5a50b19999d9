# Messages that break the rules, and the reactions that clause 10 of TS 38.423 asks for.
#   xnplane play faulty-ies.yaml ADDRESS
name: Missing, repeated and unknown IEs
steps:
  # A mandatory IE of criticality reject is missing.
  - send: HandoverRequest
    drop: [guami]
  - expect: HandoverPreparationFailure
    ies:
      criticalityDiagnostics.iesCriticalityDiagnostics[*].typeOfError: missing

  # An IE stands twice.
  - send: HandoverRequest
    duplicate: [cause]
  - expect: HandoverPreparationFailure
    ies:
      cause: abstract-syntax-error-falsely-constructed-message

  # An IE of a later release, deep in the message, which the node is to ignore and report.
  - send: HandoverRequest
    ies:
      ueContextInfoHORequest.ueAMBR.IE60000: "00"
    criticality:
      ueContextInfoHORequest.ueAMBR.IE60000: notify
  - expect: HandoverRequestAcknowledge
    ies:
      criticalityDiagnostics.iesCriticalityDiagnostics[0].ieID: 60000
  - send: HandoverCancel

  # A HANDOVER REQUEST that ends before its first IE.
  - raw: 00 00 00 03 00 00 06
  - expect: ErrorIndication
    ies:
      cause: transfer-syntax-error
