version: v2
lint:
  use: [STANDARD]
  ignore_only:
    # These values do begin with their enum's name, but the rule would have QoSFlow split as QO_S_FLOW.
    ENUM_VALUE_PREFIX: [xnplane/ngap, xnplane/xnap]
breaking:
  use: [FILE]
