FROM node:22-bookworm-slim AS build
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY . .
RUN npm run build \
  && npm prune --omit=dev --ignore-scripts --no-audit --no-fund \
  && rm -rf dist/test dist/tools dist/bench

FROM node:22-bookworm-slim
WORKDIR /app
COPY --from=build /app/package.json /app/LICENSE ./
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
RUN ln -s /app/dist/apps/cli/main.js /usr/local/bin/tidemark && install -d -o node -g node -m 700 /data
# A container is reached from outside, so it cannot keep to loopback. Every route but a few still needs a token.
ENV NODE_ENV=production TIDEMARK_HOST=0.0.0.0 TIDEMARK_DATA_DIR=/data
USER node
VOLUME /data
EXPOSE 8081
ENTRYPOINT ["tidemark"]
CMD ["start"]
