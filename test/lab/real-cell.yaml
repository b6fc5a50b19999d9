# A gNB whose one cell uses every key that a cell has.
node: { type: gnb, plmn: "001-01", id: 2, idBits: 22, amfRegions: [2] }
trackingAreas:
  - { tac: 7, slices: [{ sst: 1 }] }
cells:
  - id: 1
    pci: 2
    tac: 7
    ranac: 5
    plmns: ["001-01", "999-70"]
    band: 78
    arfcn: 626748 # Point A
    ssbArfcn: 627264
    measurementTiming: 101132480484
    duplex: tdd
    scsKhz: 30
    prbs: 106
    sul: { band: 80, arfcn: 342000, scsKhz: 15, prbs: 52 }
    npn:
      - { plmn: "999-70", cags: [17] }
    neighbours:
      - { cell: "nr:001-01:49153", pci: 3, tac: 7, band: 78, arfcn: 626748, ssbArfcn: 627360, scsKhz: 30 }
      - { cell: "eutra:001-01:257", pci: 4, tac: 2, arfcn: 1300 }
    ies:
      csiRSTransmissionIndication: activated
      bplmnIDInfoNR:
        - { broadcastPLMNs: [0x00f110], tac: 7, nrCI: 32769 }
        - broadcastPLMNs: [0x99f907]
          tac: 7
          nrCI: 32769
          npnBroadcastInformation:
            pniNpnInformation:
              broadcastPNINPNIDInformation: [{ plmnId: 0x99f907, broadcastCAGIdentifierList: [{ cagIdentifier: 17 }] }]
