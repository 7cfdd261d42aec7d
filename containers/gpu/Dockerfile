# Its context is dist/image, which `npm run build` makes.
# Parabricks is NVIDIA's, under its own licence. This image is for your own account, and not for passing on.
FROM node:24.21.0-bookworm-slim AS tools

COPY installer /opt/installer
RUN node /opt/installer/install.js packages
RUN node /opt/installer/install.js export /opt/tools

# Its system has other versions of the tools, so Debian's are brought along: results must not depend on the image.
FROM nvcr.io/nvidia/clara/clara-parabricks:4.8.0-1

COPY --from=tools /usr/local/bin/node /usr/local/bin/node
COPY --from=tools /opt/tools /opt/tools
COPY shardseq /opt/shardseq
ENV PATH=/opt/tools/bin:$PATH HOME=/tmp
USER 10001:10001
ENTRYPOINT []
CMD ["node", "/opt/shardseq/worker.js"]
