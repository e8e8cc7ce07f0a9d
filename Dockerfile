FROM python:3.12-slim AS build
RUN pip install --no-cache-dir uv
WORKDIR /source
COPY . .
RUN UV_PROJECT_ENVIRONMENT=/opt/wellmargin uv sync --frozen --no-dev --no-editable
# The build only warns if it cannot reach npm's registry, but an image must have its workbench.
RUN cmp package-lock.json /opt/wellmargin/lib/python3.12/site-packages/service/web/vendor/package-lock.json

FROM python:3.12-slim
RUN useradd --uid 10001 --create-home wellmargin
COPY --from=build /opt/wellmargin /opt/wellmargin
ENV PATH=/opt/wellmargin/bin:$PATH WELLMARGIN_REQUIRE_KEY=true
USER 10001
WORKDIR /home/wellmargin
EXPOSE 8000
CMD ["wellmargin", "serve", "--host", "0.0.0.0", "--port", "8000"]
