version: v2
clean: true
plugins:
  - local: protoc-gen-ts_proto
    out: generated
    opt:
      - outputServices=grpc-js
      - outputJsonMethods=false
      - esModuleInterop=true
      - importSuffix=.ts
      - exportCommonSymbols=false
      - useExactTypes=false
