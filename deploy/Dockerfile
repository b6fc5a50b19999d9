# One image for the six services and the command line. From the repository's root:
#   docker build -f deploy/Dockerfile -t xnplane:0.1.0 .
# The base is any Debian or Ubuntu with Node 20.19 or later, and npm.
ARG BASE=node:22-bookworm-slim

FROM ${BASE} AS build
WORKDIR /src
COPY . .
RUN npm run build \
 && npm ci --omit=dev --ignore-scripts \
 && rm -r node_modules/@xnplane dist/types

FROM ${BASE}
RUN apt-get update \
 && apt-get install -y --no-install-recommends libusrsctp2 \
 && rm -rf /var/lib/apt/lists/*
WORKDIR /app
COPY --from=build /src/node_modules node_modules
COPY --from=build /src/package.json .
COPY --from=build /src/dist dist
RUN ln -s /app/dist/xnplane.js /usr/local/bin/xnplane
ENV NODE_ENV=production
# A number, so that Kubernetes can tell that it is not root.
USER 1000:1000
# A service is: node /app/dist/services/NAME.js --config FILE
CMD ["xnplane", "demo"]
