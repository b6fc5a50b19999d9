# Sets up Xn with values of its own, prepares three handovers, and resets the interface.
#   xnplane play setup-and-reset.yaml ADDRESS
name: Xn Setup, three UEs and a Reset
steps:
  - send: XnSetupRequest
    ies:
      listOfServedCellsNR[0].servedCellInfoNR.nrPCI: 500
  - expect: XnSetupResponse
    save:
      cell: listOfServedCellsNR[0].servedCellInfoNR.cellID

  - repeat: 3
    steps:
      - send: HandoverRequest
        ue: $round
        ies:
          targetCellGlobalID.nr: $cell
  - repeat: 3
    steps:
      - expect: HandoverRequestAcknowledge
        ue: $round

  - send: ResetRequest
  - expect: ResetResponse
    ies:
      resetResponseTypeInfo.fullReset: $any
