FROM node:22-bookworm-slim AS build
WORKDIR /app
COPY package.json package-lock.json .npmrc ./
# No dependency needs its install script: the SQLite driver ships its binaries.
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY . .
RUN npm run build && npm prune --omit=dev --ignore-scripts

FROM node:22-bookworm-slim
ENV NODE_ENV=production DRIVEWARDEN_DATA=/data
WORKDIR /app
COPY --from=build /app/package.json /app/LICENSE ./
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
COPY --from=build /app/agent agent
COPY --from=build /app/checks checks
COPY --from=build /app/deploy/Caddyfile deploy/
COPY --from=build /app/manifest manifest
COPY --from=build /app/sandbox/page sandbox/page
RUN ln -s /app/dist/cli/main.js /usr/local/bin/drivewarden && install -d -o node -g node -m 700 /data
USER node
WORKDIR /data
VOLUME /data
EXPOSE 3978
HEALTHCHECK --interval=30s --timeout=10s --start-period=30s \
  CMD ["node", "-e", "fetch('http://127.0.0.1:3978/readyz').then(({ ok }) => process.exit(ok ? 0 : 1))"]
ENTRYPOINT ["drivewarden"]
CMD ["serve"]
