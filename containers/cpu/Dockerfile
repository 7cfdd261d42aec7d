# Its context is dist/image, which `npm run build` makes.
FROM node:24.21.0-bookworm-slim

# The installer is copied first and alone, so that a new worker does not install the tools again.
COPY installer /opt/installer
RUN node /opt/installer/install.js packages
RUN node /opt/installer/install.js archives
RUN useradd --uid 10001 --user-group --no-create-home shardseq

COPY shardseq /opt/shardseq
USER 10001:10001
ENTRYPOINT []
CMD ["node", "/opt/shardseq/worker.js"]
