# UNTESTED: this image has never been built.
# Put the packed product beside this file first: npm pack --pack-destination deploy
FROM node:22-slim
COPY blindmeans-*.tgz /tmp/
RUN npm install --global --ignore-scripts /tmp/blindmeans-*.tgz \
  && rm /tmp/blindmeans-*.tgz \
  && install -d -o node -m 700 /state
USER node
ENTRYPOINT ["blindmeans"]
